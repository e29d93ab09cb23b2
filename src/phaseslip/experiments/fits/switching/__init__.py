"""Fitting switching currents: histograms and S-curves, alone or jointly."""
