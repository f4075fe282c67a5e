using Microsoft.Extensions.Caching.Memory;

namespace Fusion.Pipeline;

/// <summary>
/// Smooths and propagates orbits for those who ask. That runs beside the trackers and not in them, ends when the asker
/// leaves, and is kept for the next who asks the same.
/// </summary>
internal sealed class Forecasts(bool cached) : IDisposable
{
    /// <summary>About 50 MB of them.</summary>
    private const long MostStatesKept = 100_000;

    /// <summary>Longer than a tracking program waits between polls.</summary>
    private static readonly TimeSpan ProductLife = TimeSpan.FromHours(25);

    private readonly MemoryCache? _cache = cached ? new(new MemoryCacheOptions { SizeLimit = MostStatesKept }) : null;

    /// <param name="times">If there are none, it gives the state at the last observation.</param>
    /// <param name="queue">One of the <see cref="Workers"/>.</param>
    public async Task<ImmutableArray<OrbitEstimate>> OfAsync(
        TrackerAnswer tracked,
        IReadOnlyList<Epoch> times,
        Conditions conditions,
        TaskFactory queue,
        CancellationToken cancel
    )
    {
        Question? question =
            times.Count == 0 ? null : new(tracked.Track.Object, tracked.Version, conditions.Revision, [.. times]);
        if (question is not null && _cache?.TryGetValue(question, out ImmutableArray<OrbitEstimate> known) == true)
        {
            return known;
        }

        TrackingModel model = conditions.Tracking.Until(cancel);
        ImmutableArray<OrbitEstimate> states = await queue.StartNew(
            () => Ephemeris.Of(tracked.Track, model, times),
            cancel
        );
        if (question is not null)
        {
            _cache?.Set(question, states, new MemoryCacheEntryOptions { Size = times.Count });
        }

        return states;
    }

    /// <summary>One object's part of a product, kept until its key changes.</summary>
    public T? Kept<T>(object key, Func<T?> work)
        where T : class
    {
        if (_cache is null)
        {
            return work();
        }

        return _cache.GetOrCreate(
            key,
            _ => work(),
            new MemoryCacheEntryOptions { Size = 1, SlidingExpiration = ProductLife }
        );
    }

    public void Dispose() => _cache?.Dispose();

    /// <summary>All that a forecast depends on.</summary>
    private sealed record Question(string Object, long Version, int Revision, ImmutableArray<Epoch> Times)
    {
        public bool Equals(Question? other) =>
            other is not null
            && (Object, Version, Revision) == (other.Object, other.Version, other.Revision)
            && Times.SequenceEqual(other.Times);

        public override int GetHashCode() => HashCode.Combine(Object, Version, Revision, Times[0], Times.Length);
    }
}
