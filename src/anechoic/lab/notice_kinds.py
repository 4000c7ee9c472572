"""Every kind of notice about a lab folder, beyond those of reading a single file."""

from anechoic.notices import NoticeKind

# Copied traces
COPY = NoticeKind(
    "copy",
    "error",
    "a trace repeats the numbers of another setup, the reference site or an earlier campaign",
)
COPY_ALLOWED = NoticeKind(
    "copy-allowed", "qualifies", "a copied trace was allowed, and does not count as measured"
)
COPY_IN_PART = NoticeKind(
    "copy-in-part", "qualifies", "much of a trace repeats another, so it does not count as measured"
)
COPY_IN_SCAN = NoticeKind(
    "copy-in-scan", "qualifies", "a scan repeats one of its traces, and does not count as measured"
)
SAME_ATTENUATION = NoticeKind(
    "same-attenuation",
    "qualifies",
    "a setup has exactly the attenuation of another, so it does not count as measured",
)
COPY_SHIFTED = NoticeKind(
    "copy-shifted",
    "qualifies",
    "a trace differs from another by a constant only, and does not count as measured",
)
COPY_UNDATED = NoticeKind(
    "copy-undated",
    "qualifies",
    "another campaign holds the same trace, and the dates do not tell which is the original",
)
DIRECT_REUSED = NoticeKind(
    "direct-reused", "qualifies", "a direct trace is that of an earlier campaign"
)

THEORY_AS_MEASUREMENT = NoticeKind(
    "theory-as-measurement", "qualifies", "a trace that is not marked simulated equals the theory"
)

# Several values at one frequency
BANDS_OVERLAP = NoticeKind("bands-overlap", "none", "two bands overlap; both are judged")
OVERLAP_UNJUDGED = NoticeKind(
    "overlap-unjudged", "error", "a band cannot be judged where it overlaps another"
)
REFERENCE_REPEATS = NoticeKind(
    "reference-repeats",
    "qualifies",
    "a reference or correction has values within 0.5 dB at one frequency; the first was used",
)
REFERENCE_DISAGREES = NoticeKind(
    "reference-disagrees",
    "error",
    "a reference or correction has values at one frequency that are over 0.5 dB apart",
)

# What a trace's numbers mean
SIGN_GUESSED = NoticeKind("sign-guessed", "qualifies", "negative values were taken as S21")
QUANTITY_HEADING = NoticeKind(
    "quantity-heading", "qualifies", "a trace headed as site attenuation was taken as NSA"
)
DIRECT_UNUSED = NoticeKind(
    "direct-unused", "qualifies", "a trace was taken without the campaign's direct trace"
)
OTHER_POLARIZATION = NoticeKind(
    "other-polarization", "qualifies", "a column or sheet is named for the other polarization"
)
INSTRUMENT_SETTING = NoticeKind(
    "instrument-setting", "qualifies", "the instrument added a transducer factor or an offset"
)
CORRECTION_DECIMAL_COMMA = NoticeKind(
    "correction-decimal-comma", "qualifies", "a number with a comma was read as two corrections"
)
CORRECTION_SIGN = NoticeKind(
    "correction-sign", "qualifies", "a table that shows a gain was taken as a loss, or the reverse"
)

# Frequencies, tones and heights
FREQUENCIES_ROUNDED = NoticeKind(
    "frequencies-rounded", "none", "frequencies that differ only by rounding were made the same"
)
INTERPOLATED = NoticeKind("interpolated", "none", "a direct trace or a reference was interpolated")
SCAN_THINNED = NoticeKind(
    "scan-thinned", "qualifies", "the traces of a scan were reduced to the coarsest one's points"
)
TONES_FOUND = NoticeKind(
    "tones-found", "none", "the direct run shows a generator's regular tones, which were read"
)
TONES_GUESSED = NoticeKind(
    "tones-guessed",
    "qualifies",
    "a trace's peaks were read as tones, but no direct run with regular tones confirms them",
)
PEAKS_NOT_TONES = NoticeKind(
    "peaks-not-tones", "none", "a trace with tall peaks was read at every point"
)
TONES_LOST = NoticeKind("tones-lost", "qualifies", "tones that are lost in the noise were left out")
HEIGHTS_FROM_NAMES = NoticeKind(
    "heights-from-names", "none", "the traces' names give mast heights that span the stated scan"
)
HEIGHTS_GUESSED = NoticeKind(
    "heights-guessed", "qualifies", "the mast heights of a scan were assumed"
)

# Implausible values
NEAR_NOISE = NoticeKind("near-noise", "qualifies", "a trace is close to the noise")
STRAY_VALUES = NoticeKind(
    "stray-values", "qualifies", "a placeholder, spike or dropout was used unchanged"
)
CHECK_OVERRULED = NoticeKind(
    "check-overruled", "qualifies", "a check of the levels or frequencies was overruled by `allow`"
)
FAR_FROM_THEORY = NoticeKind(
    "far-from-theory",
    "none",
    "a sweep lies 15 dB or more from the ideal site; it is judged as measured",
)

# The points of a site VSWR setup
LEVELS_ASSUMED = NoticeKind(
    "levels-assumed", "qualifies", "positive values with no heading or unit were taken as levels"
)
POINTS_ASSUMED = NoticeKind(
    "points-assumed", "qualifies", "a setup lacks points, and those given were taken as the nearest"
)
POINT_ORDER = NoticeKind(
    "point-order",
    "qualifies",
    "a setup's points seem out of order, so it does not count as measured",
)
NO_FALL = NoticeKind(
    "no-fall",
    "qualifies",
    "a setup's level does not fall as its distance requires, so it does not count as measured",
)
SAME_RIPPLE = NoticeKind(
    "same-ripple", "qualifies", "different setups have the same ripple, as if nothing was moved"
)
NO_FALL_IN_PART = NoticeKind(
    "no-fall-in-part", "qualifies", "over part of a sweep the level does not fall, as with noise"
)

# Antenna factors and calibrations
FACTOR_HEADING = NoticeKind(
    "factor-heading",
    "qualifies",
    "a column was taken as one antenna's factors, although its heading says otherwise",
)
FACTOR_IMPLAUSIBLE = NoticeKind(
    "factor-implausible",
    "none",
    "antenna factors imply an impossible gain; an error of that size shows as a failure",
)
UNCERTAINTY_READ = NoticeKind(
    "uncertainty-read", "none", "the factors' uncertainty was read from the certificate's column"
)
UNCERTAINTY_UNCLEAR = NoticeKind(
    "uncertainty-unclear",
    "none",
    "no column is clearly the factors' expanded uncertainty, so the default was used",
)
CALIBRATION_DATE = NoticeKind(
    "calibration-date", "qualifies", "a calibration was not valid on the day of the measurement"
)

# Inputs that the verdict does not use
UNUSED = NoticeKind("unused", "none", "a file, trace or correction applies to nothing")
SAME_CHAMBER = NoticeKind(
    "same-chamber", "none", "the reference is the same chamber, so there is no verdict"
)
MODEL_ONLY = NoticeKind(
    "model-only", "none", "a lining or pattern is used at its limits; only the models use these"
)
