*SENSE:Maximize
NAME          mix
ROWS
 N  OBJ
 L  room
 G  link
 G  band_lo
 L  band_hi
 E  sum
COLUMNS
    MARK      'MARKER'                 'INTORG'
    crews     room       3.000000000000e+00
    crews     band_lo    1.000000000000e+00
    crews     band_hi    1.000000000000e+00
    crews     OBJ        2.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    debt      sum        1.000000000000e+00
    debt      OBJ        5.000000000000e-01
    fixed     OBJ        1.000000000000e+00
    make      room       1.000000000000e+00
    make      link      -1.000000000000e+00
    make      sum        1.000000000000e+00
    make      OBJ        1.500000000000e+00
    MARK      'MARKER'                 'INTORG'
    open_a    room       2.000000000000e+00
    open_a    band_lo    1.000000000000e+00
    open_a    band_hi    1.000000000000e+00
    open_a    OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    shift     band_lo    1.000000000000e+00
    shift     band_hi    1.000000000000e+00
    shift     OBJ        1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    trade     link       1.000000000000e+00
    trade     OBJ       -1.000000000000e+00
RHS
    RHS       room       1.450000000000e+01
    RHS       link      -4.000000000000e+00
    RHS       band_lo    1.000000000000e+00
    RHS       band_hi    4.000000000000e+00
    RHS       sum        9.000000000000e+00
BOUNDS
 LO BND       crews      0.000000000000e+00
 MI BND       debt    
 UP BND       debt       4.000000000000e+00
 FX BND       fixed      2.000000000000e+00
 UP BND       make       7.500000000000e+00
 BV BND       open_a  
 LO BND       shift     -3.000000000000e+00
 UP BND       shift      2.000000000000e+00
 FR BND       trade   
ENDATA
