use coordinates
grid { lon: 0 .. 60 [deg], lat: 10 [deg] .. 50 [deg], r: 1 .. 2, cells: (6, 5, 4), curved: coordinates.spherical }
field V: vector at faces = coordinates.rotation((0.3, 0.5, 1)) + coordinates.from_cartesian((x * y, 0.2, z))
report along_y = mean(coordinates.to_cartesian(V)[1]), outward = mean(dot(V, coordinates.radius()))
report east = mean(dot(V, coordinates.east())), north = mean(dot(V, coordinates.north()))
report eastward = mean(coordinates.eastward(V)), northward = mean(coordinates.northward(V))
report spin = norm(coordinates.net_rotation(V))
coordinates.remove_rotation(V)
report left_over = mean(dot(V, V))
