report length = 1 [m] + 1 [s]
