"""The largest single wave, crest or response of a storm, over the long term."""
