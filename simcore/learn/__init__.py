"""Learning a crowd material from footage, and forecasting with it (He et al. 2025)."""
