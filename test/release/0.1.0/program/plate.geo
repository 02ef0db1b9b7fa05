use time
param n = 8
param kappa = 1e-6 [m^2/s]
param heated = true
param rock = "granite"
grid { x: 0 .. 8 [km], y: 0 .. 4 [km], cells: (n, 4) }
field T = 300 [K] + 25 [K/km] * y + 10 [K] * sin(x / 2 [km])
field V: vector [cm/yr] at faces = (1 [cm/yr], 0.2 [cm/yr])
particles dust where x < 2 [km] { per_cell: 1 }
field age [kyr] at dust = 1 [kyr]
boundary T { all: T = 300 [K] }
evolve to 10 [kyr] by 1 [kyr] {
  solve T with time.euler { ddt(T) = div(kappa * grad(T)) + (if heated then 1 [K/kyr] else 0) }
  move(dust, dt * sample(V, dust.position))
  age += dt
  every 5 steps {
    save T, V, age
    report T_max = max(T)
  }
}
report t in [kyr]
warn(max(T) > 0, "the {rock} is warm", "let it cool")
