"""Random drops: the settings of a network, where its stations and users stand, and its gains."""
