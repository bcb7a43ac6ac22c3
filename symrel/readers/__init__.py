"""Files to models. All validation of input happens here, once."""
