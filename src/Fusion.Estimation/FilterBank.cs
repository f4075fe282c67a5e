using System.Buffers;
using Lanes = System.Numerics.Vector<double>;

namespace Fusion.Estimation;

/// <summary>
/// Kalman filters that share a linear model of motion and some sources of process noise. They differ in their states,
/// and in how much they take of each source.
/// </summary>
internal sealed class FilterBank
{
    private readonly LinearModel _motion;

    /// <summary>The model's own spread comes last.</summary>
    private readonly Matrix[] _sources;

    /// <param name="motion">From a state to one of the same size.</param>
    /// <param name="sources">Covariances of the first components, of which the lower triangles are read.</param>
    public FilterBank(LinearModel motion, ReadOnlySpan<Matrix> sources)
    {
        _motion = motion;
        _sources = [.. sources, motion.Spread.Gram()];
    }

    /// <summary>Each filter's prediction, and its update by the evidence.</summary>
    /// <param name="strengths">A row for each state: the factor on each source's covariance.</param>
    /// <param name="evidence">Null for none, which leaves the predictions as the posteriors.</param>
    public Update[] Step(ReadOnlySpan<Gaussian> states, Matrix strengths, Evidence? evidence)
    {
        var updates = new Update[states.Length];
        Span<Lanes> laneStrengths = stackalloc Lanes[_sources.Length];
        laneStrengths[^1] = Lanes.One;
        Lanes[] room = ArrayPool<Lanes>.Shared.Rent(GaussianLanes.RoomFor(_motion.Value.Length));
        for (int first = 0; first < states.Length; first += Lanes.Count)
        {
            int count = Math.Min(Lanes.Count, states.Length - first);
            for (int source = 0; source < strengths.Columns; source++)
            {
                for (int lane = 0; lane < count; lane++)
                {
                    GaussianLanes.Lane(ref laneStrengths[source], lane) = strengths[first + lane, source];
                }
            }

            var lanes = new GaussianLanes(states.Slice(first, count), room);
            lanes.Predict(_motion, _sources, laneStrengths);
            var (nis, logSigmas) = evidence?.ApplyInPlace(lanes) ?? default;
            for (int lane = 0; lane < count; lane++)
            {
                Gaussian state = lanes.ToGaussian(lane);
                updates[first + lane] = evidence?.Outcome(state, nis[lane], logSigmas[lane]) ?? new(state, 0, 0, 0, 0);
            }
        }

        ArrayPool<Lanes>.Shared.Return(room);
        return updates;
    }
}
