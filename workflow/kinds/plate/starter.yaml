# A pack of chevron plates between two single-phase streams. Every dimension needs its unit.
format: 1
kind: plate

geometry:
  port_distance: 154 mm        # centre to centre, along the plate
  port_spacing: 40 mm          # across it
  port_diameter: 18 mm
  width: 70 mm
  depth: 1.4 mm                # pressing depth, crest to trough
  wavelength: 5.4 mm           # across the ridges; or enlargement: 1.15
  angle_from_flow: 65 deg      # or angle_from_horizontal: 25 deg
  thickness: 0.3 mm
  material: AISI 316           # or a conductivity: 16.3 W/(m K)
  plates: 12                   # leave out to size the pack for the duty and limits below

hot:
  fluid: water                 # MEG-30%, air, R134a, ...; or constant properties
  flow: 17.3 l/min             # or a mass flow
  temperature: 76 degC
  pressure: 10 bar             # absolute; 1 atm if left out
  # fouling: 3.4e-6 m2 K/W
  # max_pressure_drop: 250 mbar
  # passes: 2

cold:
  fluid: water
  flow: 7.7 l/min
  temperature: 10 degC
  pressure: 3 bar

# duty: 24 kW                  # what the fouled pack has to transfer
# measured: rig.csv            # shown beside the results

cfd:                           # remove this section for the correlations alone
  solver: builtin              # openfoam, or [builtin, openfoam]
  domain: cell                 # seconds; channel, pair and pack take minutes
  resolution: coarse           # medium, fine
  # grid_study: true           # three grids, for error bars
