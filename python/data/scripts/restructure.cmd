@python -m restructure %*
