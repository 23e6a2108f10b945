using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// Finds the permutation that minimises the sum of (step (i - j))^2 + (p(i) - d(j))^2, by Bertsekas's auction with
/// epsilon scaling. Each modelled sample bids for the observed one that costs it least, price included.
/// </summary>
/// <remarks>
/// It starts from the identity, and a round reopens only the samples that may be more than epsilon from their best
/// choice. A bid that wins by at least epsilon is exactly the best, so most traces end at the optimum after a few
/// rounds. Otherwise the cost is within 1e-12 of the identity's for each sample.
/// </remarks>
internal sealed class Auction
{
    private const double Shrink = 6,
        Tolerance = 1e-12;

    private readonly int _count;
    private readonly double _step;

    // These three are padded by a vector, in which the price is infinite. The time cost is indexed by j - i + count.
    private readonly double[] _observed,
        _prices,
        _timeCosts;
    private readonly double[] _slacks;
    private readonly int[] _partners,
        _owners,
        _waiting,
        _reaches;

    public Auction(int count, double step)
    {
        int padded = count + Vector<double>.Count;
        (_count, _step, _observed, _prices, _slacks) = (
            count,
            step,
            new double[padded],
            new double[padded],
            new double[count]
        );
        _timeCosts = [.. Enumerable.Range(-count, count + padded).Select(lag => step * lag * step * lag)];
        (_partners, _owners, _waiting, _reaches) = (new int[count], new int[count], new int[count], new int[count]);
        _prices.AsSpan(count).Fill(double.PositiveInfinity);
    }

    /// <summary>The observed sample of each modelled one, until the next call.</summary>
    public ReadOnlySpan<int> Assign(ReadOnlySpan<double> modelled, ReadOnlySpan<double> observed)
    {
        observed.CopyTo(_observed);
        double worst = 0,
            total = 0;
        for (int i = 0; i < _count; i++)
        {
            // With no prices yet, a sample cannot gain more than its whole cost less that of one step.
            double cost = (modelled[i] - observed[i]) * (modelled[i] - observed[i]);
            (_partners[i], _owners[i], _prices[i], _reaches[i], _slacks[i]) = (i, i, 0, 2, cost - (_step * _step));
            (worst, total) = (Math.Max(worst, _slacks[i]), total + cost);
        }

        while (worst > Tolerance * total)
        {
            double epsilon = worst / Shrink;
            int waiting = 0;
            for (int i = 0; i < _count; i++)
            {
                if (_slacks[i] > epsilon)
                    (_waiting[waiting++], _owners[_partners[i]]) = (i, -1);
            }

            while (waiting > 0)
            {
                if (Bid(_waiting[--waiting], modelled, epsilon) is int outbid and >= 0)
                    _waiting[waiting++] = outbid;
            }

            worst = TensorPrimitives.Max<double>(_slacks);
        }

        return _partners;
    }

    // Returns the sample that loses its partner, or -1.
    private int Bid(int i, ReadOnlySpan<double> modelled, double epsilon)
    {
        // Prices are never negative, so nothing beyond the reach can matter once its time alone costs more than the
        // second best.
        var (j, best, second) = Scan(i, modelled[i]);
        while (_reaches[i] < _count - 1 && _timeCosts[_count + _reaches[i] + 1] < second)
        {
            _reaches[i] = (int)Math.Min(_count - 1, (Math.Sqrt(second) / _step) + 1);
            (j, best, second) = Scan(i, modelled[i]);
        }

        int outbid = _owners[j];
        _prices[j] = Math.Max(_prices[j] + Math.Max(second - best, epsilon), Math.BitIncrement(_prices[j]));
        (_owners[j], _partners[i], _slacks[i]) = (i, j, epsilon - (second - best));
        return outbid;
    }

    private (int Index, double Best, double Second) Scan(int i, double value)
    {
        int first = Math.Max(0, i - _reaches[i]),
            end = Math.Min(_count, i + _reaches[i] + 1);
        Vector<double> best = new(double.PositiveInfinity),
            second = best,
            own = new(value);
        Vector<long> starts = default;
        ref double observed = ref _observed[0],
            prices = ref _prices[0],
            times = ref _timeCosts[_count - i];
        for (nuint j = (nuint)first; j < (nuint)end; j += (nuint)Vector<double>.Count)
        {
            Vector<double> gap = own - Vector.LoadUnsafe(ref observed, j),
                cost = (gap * gap) + (Vector.LoadUnsafe(ref prices, j) + Vector.LoadUnsafe(ref times, j));
            starts = Vector.ConditionalSelect(Vector.LessThan(cost, best), new Vector<long>((long)j), starts);
            second = Vector.MinNative(second, Vector.MaxNative(best, cost));
            best = Vector.MinNative(best, cost);
        }

        int lane = 0;
        double least = best[0],
            next = second[0];
        for (int k = 1; k < Vector<double>.Count; k++)
        {
            double cost = best[k];
            next = double.MinNative(double.MinNative(next, second[k]), double.MaxNative(least, cost));
            lane = cost < least ? k : lane;
            least = double.MinNative(least, cost);
        }

        return ((int)starts[lane] + lane, least, next);
    }
}
