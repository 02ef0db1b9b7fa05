use materials, rheology, rocks
grid { x: 0 .. 100 [km], cells: 10 }
particles rock { per_cell: 1 }
field phase at rock = mod(rock.id, 5)
field T at rock = 800 [K] + 6 [K/km] * x
field P at rock = 30 [MPa/km] * x
let list = [
  { ...rocks.upper_crust, ...rocks.granite_melting, dislocation: rocks.wet_quartzite },
  { ...rocks.lower_crust, ...rocks.basalt_melting, dislocation: rocks.diabase },
  {
    ...rocks.mantle, dislocation: rocks.dry_olivine, diffusion: rocks.dry_olivine_diffusion(1 [mm]),
    peierls: rocks.dry_olivine_peierls,
  },
  { ...rocks.mantle, diffusion: rocks.wet_olivine_diffusion(0.1 [mm]), peierls: rocks.wet_olivine_peierls },
  {
    density: 3000 [kg/m^3], dislocation: materials.creep(1e-20 [Pa^-3/s], 3, 350 [kJ/mol], test: "shear"),
    peierls: materials.peierls(1e11 [1/s], 0, 500 [kJ/mol], 8 [GPa]), shear_modulus: 40 [GPa],
  },
]
let own = materials.of(phase, list, P)
materials.check(phase, list, own)
report melts = if materials.any_has(list, ["solidus"]) then 1 else 0
let heat = materials.thermal(own, T, P)
report melt = mean(materials.melt_fraction(own, T)), density = mean(materials.density(own, T, P))
report conductivity = mean(heat.conductivity), capacity = mean(heat.capacity), adiabatic = mean(heat.adiabatic)
report strength = mean(materials.strength(own, P, 0.1)), compliance = mean(materials.compliance(own))
evolve to 10 [kyr] by 10 [kyr] {
  field decades at rock = log10(materials.response(own, 1e-14 [1/s], T, P, 0.1, 1e17 [Pa s]).viscosity / 1e20 [Pa s])
  report granite = mean(decades, phase == 0), basalt = mean(decades, phase == 1), dry = mean(decades, phase == 2)
  report wet = mean(decades, phase == 3), custom = mean(decades, phase == 4)
}

let olivine = rheology.arrhenius(1.1e-16 [Pa^-3.5/s], 3.5, energy: 530 [kJ/mol], T: 1500 [K])
let sliding = rheology.element(fn(rate) = 1e21 [Pa s] * sqrt(1e-15 [1/s] / rate), n: 2)
let chain = rheology.series([olivine, sliding, rheology.power_law(2e21 [Pa s], 1e-15 [1/s], 3)])
report creep = rheology.stress(chain, 3e-15 [1/s] * ((1, 0), (0, -1))).xx, R = rheology.R
report spring = rheology.hooke(((1e-3, 0), (0, 2e-3)), 50 [GPa], 30 [GPa]).xx
report undrained = rheology.biot_from_grains(8 [GPa], 6 [GPa], 36 [GPa], 2 [GPa], 0.2).undrained
