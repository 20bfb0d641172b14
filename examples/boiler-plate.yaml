# The brazed plate exchanger that heats tap water in a combi boiler, from P. Plott, "Heat exchanger
# design for condensing boiler", master's thesis, Brno University of Technology, 2024. The thesis
# gives no wavelength: this is that of a sinusoid with its enlargement of 1.15.
format: 1
kind: plate
title: Tap-water exchanger of a combi boiler

geometry:
  port_distance: 154 mm        # centre to centre, along the plate
  port_spacing: 40 mm          # across it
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
  flow: 0.2827 kg/s
  temperature: 76 degC
  pressure: 10 bar

cold:
  fluid: water
  flow: 0.1276 kg/s
  temperature: 10 degC
  pressure: 3 bar

cfd:
  solver: builtin
  domain: channel
  turbulence: auto             # resolves the eddies wherever the flow is not steady and laminar
  resolution: coarse
