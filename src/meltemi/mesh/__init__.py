"""Making and judging meshes: of the (x, r) plane, and of the sector round a blade."""
