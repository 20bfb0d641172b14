# Which plate should heat the boiler's tap water? Six designs are sized by correlation, the best
# three go to CFD and are sized again from it, and the report recommends one. Each of them needs a
# conjugate pair and two resolved strips, so `hxflow check` is worth running first for the time.
#
# The duty, the limits and the unit in use are those of P. Plott, "Heat exchanger design for
# condensing boiler", master's thesis, Brno University of Technology, 2024. The thesis gives neither
# the wavelength nor the depth of the shallow corrugations, so both are assumed.
format: 1
kind: plate
title: Choosing the tap-water exchanger of a combi boiler

geometry:                      # without `plates`, each design is sized
  port_distance: 154 mm
  port_spacing: 40 mm
  port_diameter: 18 mm
  width: 70 mm
  depth: 1.4 mm
  wavelength: 5.4 mm
  angle_from_flow: 65 deg
  thickness: 0.3 mm
  material: AISI 316

duty: 24 kW

hot:
  fluid: water
  flow: 0.2827 kg/s
  temperature: 76 degC
  pressure: 10 bar
  fouling: 3.4e-6 m2 K/W
  max_pressure_drop: 250 mbar

cold:
  fluid: water
  flow: 0.1276 kg/s
  temperature: 10 degC
  pressure: 3 bar
  fouling: 3.4e-6 m2 K/W
  max_pressure_drop: 150 mbar

reference_unit:                # the pressure drops are read off its curves at 20 degC
  name: Unit in use
  plates: 12
  pack_length: 29.1 mm
  duty: 25.2 kW
  hot_pressure_drop: 227 mbar
  cold_pressure_drop: 59 mbar

sweep:
  geometry.angle_from_flow:
    - 30 deg
    - 45 deg
    - 65 deg
  geometry.shallow_depth:
    - 1.4 mm                   # as deep as the others: a symmetric plate
    - 0.7 mm
  shortlist: 3

cfd:
  solver: builtin
  domain: pair
  resolution: coarse
  tolerance: 0.005             # of the steady pairs; 0.001 takes several times as long
