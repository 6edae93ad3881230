"""The moment method: a Galerkin solution for the current on rods, with the exact kernel.

Equation. The electric-field integral equation in mixed-potential form, tested on the conductors' surfaces, with the
image in the plane. The current is uniform round each rod, and runs on over a solid rod's cap to its centre. The feed
is a magnetic frill: the TEM field across the coaxial aperture.

Kernel. The exact mean of exp(-jkR)/R between two rings on one axis, by elliptic integrals. Rings on different axes use
the same form with the true mean and variance of R². Singular integrals use graded rules.

Mesh. Cubics, on elements that shrink fourfold toward the feed, edges and corners: about 40 unknowns for a monopole.

Sweeps. The matrix is a power series in frequency, so it is filled once, and only for one of each set of like pairs of
elements. A long sweep is solved in the span of the currents at 6 to 12 of its frequencies.

Uncertainty. The root sum of squares of these standard deviations. The first is computed, and the rest are estimates.

- Mesh: the change with quadratics in place of cubics, plus 0.02 % of |Z|. It overstates the error, often tenfold.
- Tip: 0.1 a of height. That is all that the flat cap adds to an open tube, and real tips are chamfered.
- Corners of the folded monopole: 0.5 a of height. Rod and bar are tubes that end on each other's axis, with no solder.
- Feed: a shunt 0.6 ε0 (b - a)/ln(b/a), for an aperture of radius b. The base's current is not quite the TEM wave's.
- Proximity: a²/s of spacing, in the coupling of two rods. The current crowds toward the other rod.
"""
