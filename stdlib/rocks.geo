# Common rocks, as `materials`. The laws of creep are those of Table 2 of Elesin et al. (2010), Arab. J. Geosci. 3,
# 477, and the rocks those of its Table 3. Melting follows Table 17.2 of Gerya (2010), Introduction to Numerical
# Geodynamic Modelling.
#
#   let hot_mantle = { ...rocks.mantle, ...rocks.peridotite_melting, dislocation: rocks.wet_olivine }
use materials

# Dislocation creep of wet quartzite (Ranalli and Murphy 1987).
let wet_quartzite = materials.creep(4.0e-18 [Pa^-2.3/s], 2.3, 150 [kJ/mol])
# Dislocation creep of anorthosite (Ranalli and Murphy 1987).
let anorthosite = materials.creep(2.1e-23 [Pa^-3.2/s], 3.2, 240 [kJ/mol])
# Dislocation creep of diabase (Ranalli and Murphy 1987).
let diabase = materials.creep(8.0e-25 [Pa^-3.4/s], 3.4, 260 [kJ/mol])
# Dislocation creep of dry olivine (Mei and Kohlstedt 2000; Karato and Jung 2003).
let dry_olivine = materials.creep(1.3e-12 [Pa^-3/s], 3, 510 [kJ/mol], 14 [cm^3/mol])
# Dislocation creep of wet olivine (Mei and Kohlstedt 2000; Karato and Jung 2003).
let wet_olivine = materials.creep(2.0e-14 [Pa^-3/s], 3, 410 [kJ/mol], 11 [cm^3/mol])

# Diffusion creep of dry olivine with this size of grain (Karato et al. 1986).
fn dry_olivine_diffusion(grain = 5 [mm]) = _diffusion(1.1e5 [1/Pa s], 300 [kJ/mol], 6 [cm^3/mol], grain)
# Diffusion creep of wet olivine with this size of grain (Karato et al. 1986).
fn wet_olivine_diffusion(grain = 5 [mm]) = _diffusion(6.6e4 [1/Pa s], 240 [kJ/mol], 5 [cm^3/mol], grain)

fn _diffusion(A, energy, volume, grain) = materials.creep(A * (5 [nm] / grain)^2.5, 1, energy, volume)

# Peierls creep of dry olivine (Evans and Goetze 1979).
let dry_olivine_peierls = materials.peierls(1.3e12 [1/s], 0, 540 [kJ/mol], 9.1 [GPa])
# Peierls creep of wet olivine (Katayama and Karato 2008).
let wet_olivine_peierls = materials.peierls(
  6.3e-5 [Pa^-2/s], 2, 470 [kJ/mol], 2.9 [GPa], volume: 24 [cm^3/mol], test: "shear",
)

# The table's strength is `intercept` + `slope` P.
fn _brittle(intercept, slope) = { cohesion: intercept / sqrt(1 - slope^2), friction: asin(slope) }

let _ROCK = { expansivity: 3e-5 [1/K], compressibility: 1e-11 [1/Pa], heat_capacity: 1000 [J/kg K] }

# Felsic upper crust, which creeps as wet quartzite.
let upper_crust = {
  ..._ROCK, ..._brittle(50 [MPa], 0.6), weakening: 0.6, density: 2700 [kg/m^3], shear_modulus: 25 [GPa],
  dislocation: wet_quartzite, conductivity: 0.64 [W/m K], lattice_conduction: 807 [W/m], heat_production: 1 [uW/m^3],
}

# Sediment: a lighter and weaker `upper_crust`.
let sediment = {
  ...upper_crust, ..._brittle(20 [MPa], 0.3), density: 2500 [kg/m^3], shear_modulus: 10 [GPa],
  heat_production: 1.6 [uW/m^3],
}

# Mafic lower crust, which creeps as anorthosite.
let lower_crust = {
  ..._ROCK, ..._brittle(50 [MPa], 0.6), weakening: 0.6, density: 2950 [kg/m^3], shear_modulus: 30 [GPa],
  dislocation: anorthosite, conductivity: 1.18 [W/m K], lattice_conduction: 439 [W/m], heat_production: 0.25 [uW/m^3],
}

# Mantle of dry olivine, with all three kinds of creep.
let mantle = {
  ..._ROCK, ..._brittle(50 [MPa], 0.6), weakening: 0.9, density: 3350 [kg/m^3], shear_modulus: 65 [GPa],
  diffusion: dry_olivine_diffusion(), dislocation: dry_olivine, peierls: dry_olivine_peierls,
  conductivity: 0.73 [W/m K], lattice_conduction: 1293 [W/m], heat_production: 0.022 [uW/m^3],
}

# Sticky air: a weak layer over the rock. It has no weight, and it swells or shrinks to fill the room that it has,
# which holds its pressure near zero. It conducts well enough to keep the surface at the temperature of the top.
fn air(viscosity = 1e18 [Pa s]) = {
  density: 0 [kg/m^3], viscosity: viscosity, bulk_viscosity: viscosity, conductivity: 200 [W/m K],
}

# Sticky water: a weak and incompressible layer with the weight of water.
fn water(viscosity = 1e18 [Pa s]) = { density: 1000 [kg/m^3], viscosity: viscosity, conductivity: 200 [W/m K] }

fn _in_MPa(formula) = fn(P) = formula(P / 1 [MPa]) * 1 [K]

# The melting of wet granite or sediment, to add to a rock.
let granite_melting = {
  solidus: _in_MPa(fn(p) = if p < 1200 then 889 + 17900 / (p + 54) + 20200 / (p + 54)^2 else 831 + 0.06 * p),
  liquidus: _in_MPa(fn(p) = 1262 + 0.09 * p), latent_heat: 300 [kJ/kg], melt_viscosity: 1e14 [Pa s],
}

# The melting of wet basalt or gabbro, to add to a rock.
let basalt_melting = {
  solidus: _in_MPa(
    fn(p) = if p < 1600 then 973 - 70400 / (p + 354) + 7.78e7 / (p + 354)^2 else 935 + 0.0035 * p + 6.2e-6 * p^2
  ),
  liquidus: _in_MPa(fn(p) = 1423 + 0.105 * p), latent_heat: 380 [kJ/kg], melt_viscosity: 1e13 [Pa s],
}

# The melting of dry peridotite, to add to a rock.
let peridotite_melting = {
  solidus: _in_MPa(fn(p) = if p < 1e4 then 1394 + 0.132899 * p - 5.104e-6 * p^2 else 2212 + 0.030819 * (p - 1e4)),
  liquidus: _in_MPa(fn(p) = 2073 + 0.114 * p), latent_heat: 400 [kJ/kg], melt_viscosity: 1e13 [Pa s],
}
