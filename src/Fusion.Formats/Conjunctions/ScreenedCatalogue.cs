using Fusion.Conjunctions;

namespace Fusion.Formats;

/// <summary>The objects that some files of element sets, states and ephemerides give for one window.</summary>
internal sealed record ScreenedCatalogue(ImmutableArray<ScreenedObject> Objects, ImmutableArray<Unscreened> Unscreened)
{
    /// <summary>
    /// An object follows its ephemeris if that reaches into the window. Otherwise it follows the newest orbit that is
    /// not after the window's end, or failing that the earliest.
    /// </summary>
    public static ScreenedCatalogue Of(IEnumerable<PriorItem> items, Epoch from, Epoch to, TrackingModel model)
    {
        var objects = ImmutableArray.CreateBuilder<ScreenedObject>();
        var unscreened = ImmutableArray.CreateBuilder<Unscreened>();
        foreach (IGrouping<string, PriorItem> rows in items.GroupBy(item => item.Prior.Object))
        {
            Prior merged = rows.Select(item => item.Prior).Aggregate((known, later) => known.Merge(later));
            IEnumerable<Prior> states = rows.Where(item => item is not ElementSetItem).Select(item => item.Prior);
            if (EphemerisObject.Of(states, merged) is { } ephemeris && ephemeris.Overlaps(from, to))
            {
                objects.Add(ephemeris);
                continue;
            }

            PriorItem? chosen = rows.Reverse()
                .Where(item => item.Prior.State is not null)
                .MinBy(item => Rank(item, to));
            if (chosen?.Prior.State is not { } state)
            {
                unscreened.Add(new(rows.Key, "it has no orbit"));
            }
            else if (Math.Abs(state.Epoch - from) > Limits.Prediction)
            {
                unscreened.Add(new(rows.Key, $"its orbit is over {Limits.PredictionYears} years from the window"));
            }
            else if (
                Follow(chosen, merged with { State = state, Covariance = chosen.Prior.Covariance }, model) is { } body
            )
            {
                objects.Add(body);
            }
            else
            {
                unscreened.Add(new(rows.Key, "its covariance is too wide for a bound orbit"));
            }
        }

        return new(objects.ToImmutable(), unscreened.ToImmutable());
    }

    private static (bool IsLate, double Distance) Rank(PriorItem item, Epoch to)
    {
        double lead = item.Prior.State!.Value.Epoch - to;
        return (lead > 0, Math.Abs(lead));
    }

    private static ScreenedObject? Follow(PriorItem item, Prior prior, TrackingModel model) =>
        item is ElementSetItem set
            ? new ElementSetObject(prior, set.Elements, model.Forces.Earth)
            : PropagatedObject.Of(prior, model);
}
