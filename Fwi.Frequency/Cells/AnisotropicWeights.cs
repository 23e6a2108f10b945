using MathNet.Numerics;
using static Fwi.Frequency.FixedWeights;

namespace Fwi.Frequency;

/// <summary>
/// The <see cref="AdaptiveWeights"/> of anisotropic media. They make the P waves exact that travel along each axis, and
/// those whose fronts face a diagonal between two. With a tilt the two diagonals differ, and the mixed derivative gets
/// a weight too.
/// </summary>
internal sealed class AnisotropicWeights
{
    // sin(x) / x as a series in x^2, which is good to 1e-9 at three nodes a wavelength.
    private static readonly double[] Sinc =
    [
        .. Enumerable.Range(0, 8).Select(n => Math.Pow(-1, n) / SpecialFunctions.Factorial((2 * n) + 1)),
    ];

    private readonly Cell _cell;
    private readonly AnisotropicRock _rock;
    private readonly ComplexTerm _wavenumber;
    private readonly int[] _axes,
        _sets;

    /// <summary>The weights for the square of omega / vp.</summary>
    public AnisotropicWeights(Cell cell, AnisotropicRock rock, ComplexTerm wavenumber)
    {
        (_cell, _rock, _wavenumber, _axes) = (cell, rock, wavenumber, [.. Enumerable.Range(0, cell.Rank)]);
        _sets = [.. cell.Corners.Where(set => AdaptiveWeights.AxesOf(set).Length is 1 or 2)];
        Term[][] directions = cell.Kind.HasTilt
            ?
            [
                [1, rock.Grazing(1), 0],
                [rock.Grazing(0), 1, 0],
                [1, 1, 0],
                [1, -1, 0],
            ]
            : Array.ConvertAll(_sets, set => (Term[])[set & 1, (set >> 1) & 1, set >> 2]);
        ComplexTerm[] weights = Solve(Array.ConvertAll(directions, Equation));
        (Sets, Mixed) = ([.. _sets.Zip(weights)], weights.ElementAtOrDefault(_sets.Length));
    }

    /// <summary>The weight of each axis, and of each pair.</summary>
    public (int Set, ComplexTerm Weight)[] Sets { get; }

    /// <summary>The weight of -2 d2/dz dx.</summary>
    public ComplexTerm Mixed { get; }

    /// <summary>
    /// 1 + (k h)^2 / 12 for a P wave of some squared velocity. A second difference makes it too small by this factor,
    /// and the mixed one by its square. Scaling by it gives all the terms one error, which the weights can remove.
    /// </summary>
    public static ComplexTerm Shortfall(Cell cell, ComplexTerm wavenumber, Term squaredVelocity)
    {
        double squaredSpacing = cell.Grid.Grid.Axes.Average(axis => axis.Spacing * axis.Spacing);
        return 1 + (wavenumber * (squaredSpacing / 12 / squaredVelocity));
    }

    // Gauss-Jordan elimination. Each equation is mostly about its own unknown, so it needs no pivoting.
    private static ComplexTerm[] Solve(ComplexTerm[][] rows)
    {
        for (int k = 0; k < rows.Length; k++)
        {
            ComplexTerm inverse = 1 / rows[k][k];
            ComplexTerm[] pivot = rows[k] = Array.ConvertAll(rows[k], value => value * inverse);
            foreach (int other in Enumerable.Range(0, rows.Length).Except([k]))
            {
                ComplexTerm factor = rows[other][k];
                rows[other] = [.. rows[other].Zip(pivot, (value, by) => value - (factor * by))];
            }
        }

        return Array.ConvertAll(rows, row => row[^1]);
    }

    // The factors with which the weights enter the residual of the true plane wave along a direction, and then what
    // they must cancel.
    private ComplexTerm[] Equation(Term[] direction)
    {
        ComplexTerm scale = _wavenumber / _rock.SquaredVelocity(direction[0], direction[1], direction[2]);

        // The squared step of the phase along an axis, and the factors of the derivatives and of (-1, 2, -1).
        ComplexTerm Phase(int axis) => scale * (direction[axis] * direction[axis] * Math.Pow(_cell.Spacing(axis), 2));
        ComplexTerm Half(int axis) => (Phase(axis) / 4).Polynomial(Sinc);
        ComplexTerm Difference(int axis) => Phase(axis) * (Half(axis) * Half(axis));
        ComplexTerm Second(int axis) => Difference(axis) / Math.Pow(_cell.Spacing(axis), 2);
        ComplexTerm Spread(int axis) =>
            Second(axis) * ComplexTerm.Product(_axes.Except([axis]).Select(other => 1 - (Mixing * Difference(other))));
        ComplexTerm mixed =
                scale * (2 * direction[0] * direction[1]) * Phase(0).Polynomial(Sinc) * Phase(1).Polynomial(Sinc),
            scaledMixed = mixed * Shortfall(_cell, _wavenumber, _rock.Mean);
        ComplexTerm Derivative(SquaredDerivative form) =>
            ComplexTerm.Sum(_axes.Select(axis => form[axis] * Spread(axis))) + (form.Cross * scaledMixed);

        // Eliminating the second unknown leaves this share of the derivative along the bedding.
        ComplexTerm bedding = Derivative(_rock.Bedding),
            lumped = _wavenumber / Shortfall(_cell, _wavenumber, _rock.Fast),
            share = (_rock.Fast - _rock.Anelliptic) * lumped / (lumped - (_rock.Anelliptic * bedding));
        ComplexTerm mass = _wavenumber * (1 - (NeighbourMass * ComplexTerm.Sum(_axes.Select(Difference))));
        return
        [
            .. _sets.Select(set => ComplexTerm.Product(AdaptiveWeights.AxesOf(set).Select(Second))),
            .. _cell.Kind.HasTilt ? [mixed] : (ComplexTerm[])[],
            mass - (share * bedding) - Derivative(_rock.Normal),
        ];
    }
}
