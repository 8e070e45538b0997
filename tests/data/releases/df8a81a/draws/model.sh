touch "$MODEL_WAS_RUN"
awk -F, 'NR == 1 { print "run,cost"; next } { print $1 "," 3 * $2 + $3 }' "$1" > "$2"
