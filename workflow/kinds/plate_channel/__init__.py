"""What plate packs and condensers share: a chevron plate's keys, and its channel's CFD."""
