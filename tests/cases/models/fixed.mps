* The fixed format: names with spaces, and a blank for a name that goes on.
NAME          mix
OBJSENSE
    MAX
ROWS
 N  gain
 L  the room
 G  link
 E  band
 E  sum
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    open a    gain      3              the room  2
              band      1
    crews     gain      2              the room  3
              band      1
    shift     gain      1              band      1
    MARKER    'MARKER'                 'INTEND'
    make      gain      1.5            the room  1
              link      -1             sum       1
    trade     gain      -1             link      1
    fixed     gain      1              $ a comment
    debt      gain      .5D0           sum       1
RHS
              gain      -10            the room  14.5
              link      -4             band      4
              sum       9
RANGES
    range     band      -3
BOUNDS
 BV bounds    open a
 PL bounds    crews
 LI bounds    shift     -3
 UI bounds    shift     2
 UP bounds    make      7.5
 FR bounds    trade
 FX bounds    fixed     2
 MI bounds    debt
 UP bounds    debt      4
ENDATA
