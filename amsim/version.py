"""The versions of the package and of the formats that it stores."""

VERSION = "1.2.0"
SCENARIO_FORMAT = 1
RUN_FORMAT = 1
