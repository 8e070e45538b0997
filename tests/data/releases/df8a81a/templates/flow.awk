{
    print "t,flow"
    for (t = 0.5; t < 3; t++) print t "," ($1 == "sand" ? 3 : 1) * $2 * exp(-$3 * t)
}
