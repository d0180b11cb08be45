"""The noise study: a quieter section for the outer span of a rotor."""
