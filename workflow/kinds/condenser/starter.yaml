# A refrigerant condenser. Keep the shell, the plate, or both to compare them.
format: 1
kind: condenser

duty: 12 kW                    # or refrigerant.flow
margin: 10 %                   # of area, beyond what the fouled unit needs

refrigerant:
  fluid: R290                  # R32, R410A, R407C, R454B, ammonia, ...
  condensing_temperature: 45 degC   # mean of dew and bubble; or pressure: 15.3 bar
  temperature: 65 degC         # at the inlet; or superheat: 20 K
  subcooling: 3 K

coolant:
  fluid: water                 # MEG-30%, ...; or constant properties
  temperature: 30 degC
  outlet_temperature: 35 degC  # or flow: 35 l/min
  pressure: 3 bar
  fouling: 5e-5 m2 K/W
  max_pressure_drop: 300 mbar

shell:
  diameter: 150 mm             # or tubes: 40; leave out both to size it for a length
  # length: 1 m                # leave out to have it sized
  tube_diameter: 12 mm
  tube_thickness: 1 mm
  material: copper
  passes: 4                    # 1, 2, 4, 6 or 8
  # condensing_coefficient: 2000 W/(m2 K)   # an assumed value, set beside the correlations

plate:
  port_distance: 278 mm        # centre to centre, along the plate
  port_spacing: 40 mm
  port_diameter: 20 mm
  width: 72 mm
  depth: 2 mm                  # pressing depth, crest to trough
  wavelength: 8 mm             # or enlargement: 1.15
  angle_from_flow: 65 deg
  thickness: 0.3 mm
  material: AISI 316
  # plates: 30                 # leave out to have it sized

# cfd:                         # solve the plate pack's coolant
#   domain: cell               # or channel, which takes longer
