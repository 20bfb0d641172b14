# The pressure-loss curve of the boiler's exchanger, with water at 20 degC and the same flow on both
# sides. It makes 22 CFD runs on one mesh; `hxflow rate` gives the correlations' curves at once.
#
# The measurements are a manufacturer's, quoted by P. Plott, "Heat exchanger design for condensing
# boiler", master's thesis, Brno University of Technology, 2024. That unit has 12 plates of the same
# outline, but a longer pack and an unpublished pattern: it is a rival, not a test of this geometry.
format: 1
kind: plate
title: Pressure loss of a combi boiler's tap-water exchanger

geometry:
  port_distance: 154 mm
  port_spacing: 40 mm
  port_diameter: 18 mm
  width: 70 mm
  depth: 1.4 mm
  wavelength: 5.4 mm
  angle_from_flow: 65 deg
  thickness: 0.3 mm
  material: AISI 316
  plates: 12

hot:
  fluid: water
  flow: 17.3 l/min
  temperature: 20 degC
  pressure: 3 bar

cold:
  fluid: water
  flow: 17.3 l/min
  temperature: 20 degC
  pressure: 3 bar

sweep:
  paired:
    hot.flow:
      from: 2 l/min
      to: 22 l/min
      points: 11
    cold.flow:
      from: 2 l/min
      to: 22 l/min
      points: 11

measured: boiler-pressure-loss.csv

cfd:
  solver: builtin
  domain: channel
  turbulence: sst              # steady and quick, but flagged; `auto` resolves each point
  resolution: coarse
