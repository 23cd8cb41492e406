"""Positions, coastlines, zones and the places of an index. shapely and pyproj are imported only when first needed."""
