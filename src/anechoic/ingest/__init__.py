"""From a campaign's raw files to site attenuation and antenna factors on common frequencies."""
