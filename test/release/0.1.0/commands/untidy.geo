report   a=1+2
