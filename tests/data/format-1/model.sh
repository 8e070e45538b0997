touch called
awk -F, 'NR == 1 {print "run,y"; next} $1 == 7 {print "7,NaN"; next} {printf "%d,%.17g\n", $1, 3 * $2 + $3}' "$1" >"$2"
