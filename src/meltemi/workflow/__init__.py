"""Jobs, their keys and their files; and all contact with Snakemake. It knows no physics."""
