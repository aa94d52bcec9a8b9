//! Names with `*`, which stands for any text. Nothing else is special, since names have brackets.

pub fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else {
        return pattern == name;
    };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|it| it.strip_suffix(end));
    between.is_some_and(|text| {
        let after = |text: &'_ str, part: &str| Some(text.find(part)? + part.len());
        middle
            .split('*')
            .try_fold(text, |text, part| Some(&text[after(text, part)?..]))
            .is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_is_any_text_and_brackets_are_themselves() {
        for (pattern, name, is_a_match) in [
            ("x", "x1", false),
            ("x*", "x", true),
            ("*_3_*", "x_12_3_E", true),
            ("*_3_*", "x_13_4", false),
            ("a*a", "a", false),
            ("x[*,2]", "x[1,2]", true),
            ("x[12]", "x1", false),
            ("a*b*c*d", "a-c-b-d", false),
        ] {
            assert_eq!(matches(pattern, name), is_a_match, "{pattern} {name}");
        }
    }
}
