"""The shape of the joint tail: the l function, Q-curves and the spectral measure."""
