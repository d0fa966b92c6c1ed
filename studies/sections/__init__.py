"""The sections of a study file that several kinds of study share."""
