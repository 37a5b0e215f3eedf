"""The probability that a storm falls in a failure region (de Haan and de Ronde 1998)."""
