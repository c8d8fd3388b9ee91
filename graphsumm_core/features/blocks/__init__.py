"""Node orders that gather the edges into few dense blocks, and the block store.

Kang and Faloutsos, "Beyond 'Caveman Communities': Hubs and Spokes for Graph Compression and Mining".
"""
