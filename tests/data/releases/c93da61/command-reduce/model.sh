touch "$MODEL_WAS_RUN"
awk -F, 'NR == 1 { print "run,T[0.5],T[1.5]"; next } { print $1 "," $2 * $3 "," $4 }' "$1" > "$2"
