"""The shroud study: search for a better profile, then verify it on fresh meshes."""
