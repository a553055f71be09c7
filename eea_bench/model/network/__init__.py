"""The network: stations, links and the radio model. It knows nothing of objectives."""
