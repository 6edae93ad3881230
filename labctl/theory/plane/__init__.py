"""A ground plane of finite size: the field that its rim sends back to the antenna.

Over an infinite plane a source drives a known current in the plane. Call its *tail* any smooth current T that
equals it beyond the rim. The finite plate lacks the tail, and carries instead a current u that cancels the
tail's field on the plate. So the reaction between two sources changes by

    B(T₁, T₂) - B(T₁, u) B(u, u)⁻¹ B(u, T₂),   where B(f, g) = ∬ (div f div g - k² f·g) exp(-jkR)/(4πR).

This is exact for a thin perfect plate. All that is sharp, at the feed and on the rods, stays in the solution
for the infinite plane, and u is smooth but for the rim's singularity, which its basis holds.

The tail is continued inward by Ewald's split of the Green's function. The echo is smooth along the rods, so it is kept
at a few points and interpolated, in fixed bands of frequency: an answer does not depend on what was asked before.
"""
