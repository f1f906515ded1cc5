"""Changes of company data, which take effect on confirmation."""
