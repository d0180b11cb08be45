shroud:
  limits:
    max_volume_ratio: 0.845
blade: {}
