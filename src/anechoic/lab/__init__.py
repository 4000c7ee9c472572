"""The YAML files of a lab folder as validated, frozen objects."""
