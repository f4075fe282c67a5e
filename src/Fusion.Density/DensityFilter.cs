namespace Fusion.Density;

/// <summary>One object's arc, with what its catalogue says of its Cd·A/m.</summary>
public sealed record ObjectArc(string Object, DragEvidence Evidence, double? Ballistic, double? BallisticSigma);

/// <summary>The size of the density ensemble, and the form of its update.</summary>
/// <param name="Stochastic">Perturb the observations, as the paper does; else the square-root update.</param>
public sealed record DensitySettings(int Members = 450, bool Stochastic = false);

/// <summary>
/// The ensemble Kalman filter of the log correction to the background's density. An analysis lets the members relax
/// since the last, widens them if the arcs disagree with them all at once, and then takes the arcs in, one number at a
/// time. It never changes the ensemble that it is given.
/// </summary>
internal sealed class DensityFilter(DensitySettings settings)
{
    /// <summary>Arcs are taken in lots of this size, which keeps the cost linear in their number.</summary>
    private const int Lot = 48;

    /// <summary>An object unseen for this many seconds is forgotten, and starts again from its catalogue.</summary>
    private const double Memory = 30 * Constants.Day;

    private const double MostActive = 30;

    private readonly Lazy<LocalNoise> _noise = new(() => new(settings.Members));

    /// <param name="before">
    /// Null for the first analysis. One of another size is dropped, and the filter starts anew.
    /// </param>
    /// <param name="cycle">Seeds the random numbers.</param>
    public (DensityEnsemble Ensemble, DensityAnalysis Analysis) Analyse(
        DensityEnsemble? before,
        long cycle,
        Epoch time,
        IReadOnlyList<ObjectArc> arcs
    )
    {
        var random = new Random((int)(cycle % int.MaxValue));
        before = before?.Size == settings.Members ? before : null;
        DensityEnsemble ensemble = Relax(before, time, random);
        var objects = ensemble
            .Objects.Where(entry => time - entry.Value.Seen < Memory)
            .ToImmutableSortedDictionary(
                entry => entry.Key,
                entry => entry.Value with { Members = [.. entry.Value.Members] },
                StringComparer.Ordinal
            )
            .ToBuilder();
        foreach (ObjectArc arc in arcs.Where(arc => !objects.ContainsKey(arc.Object)))
        {
            // Drag fixes only density times Cd·A/m. An object whose own is unknown says nothing of the scale.
            var (mean, sigma) = arc.Ballistic is > 0 and var given
                ? (Math.Log(given), Math.Min(3, arc.BallisticSigma / given ?? 0.2))
                : (arc.Evidence.LogDrag, 3);
            objects[arc.Object] = new([.. Enumerable.Repeat((float)mean, ensemble.Size)], sigma * sigma, time);
        }

        double activity = Inflate(ensemble, objects, arcs, before is null ? 0 : time - before.Time, random);
        int refused = arcs.Chunk(Lot)
            .Sum(lot => ArcLot.Assimilate(ensemble, objects, lot, settings.Stochastic ? random : null));
        ensemble = ensemble with { Objects = objects.ToImmutable(), Activity = activity };
        return (ensemble, DensityAnalysis.Of(ensemble, cycle, arcs.Count - refused, refused));
    }

    /// <summary>
    /// Adaptive inflation. What most objects' innovations share is a change of the whole atmosphere. If that is more
    /// than the members allow, they are widened to hold it, so that a storm is not refused at the gate. Either way it
    /// tunes the noise of the cycles to come.
    /// </summary>
    private static double Inflate(
        DensityEnsemble ensemble,
        ImmutableSortedDictionary<string, BallisticEstimate>.Builder objects,
        IReadOnlyList<ObjectArc> arcs,
        double elapsed,
        Random random
    )
    {
        var known = arcs.Where(arc => objects[arc.Object].Variance + arc.Evidence.Variance < 0.04)
            .DistinctBy(arc => arc.Object)
            .Take(200)
            .Select(arc =>
                (
                    Predicted: ArcLot.Predict(ensemble, arc, objects[arc.Object]),
                    arc.Evidence.LogDrag,
                    Noise: objects[arc.Object].Variance + ArcLot.NoiseOf(arc.Evidence, ensemble)
                )
            )
            .ToArray();
        if (known.Length == 0 || elapsed == 0)
        {
            return ensemble.Activity;
        }

        // The weighted mean, with each innovation first drawn in toward the median so that one manoeuvre cannot lead
        // it.
        double[] innovations = [.. known.Select(arc => arc.LogDrag - Members.Moments(arc.Predicted).Mean)];
        double median = innovations.Order().ElementAt(known.Length / 2),
            noise = 1 / known.Sum(arc => 1 / arc.Noise),
            shared = 0;
        float[] common = new float[ensemble.Size];
        for (int i = 0; i < known.Length; i++)
        {
            double reach = 3 * Math.Sqrt(known[i].Noise);
            shared += noise / known[i].Noise * Math.Clamp(innovations[i], median - reach, median + reach);
            Members.Add(common, noise / known[i].Noise, known[i].Predicted);
        }

        double spread = Members.Moments(common).Variance,
            surprise = shared * shared / (spread + noise);
        if (surprise > 9 && known.Length >= 3)
        {
            Stir(ensemble, passing: true, 0, 1, Math.Sqrt(shared * shared - spread - noise), random);
            return Math.Clamp(
                shared * shared / Math.Pow(0.3 * ErrorModel.Passing[0], 2),
                ensemble.Activity,
                MostActive
            );
        }

        double pace = Math.Min(0.3, 1.5 * elapsed / Constants.Day) * spread / (spread + noise);
        return Math.Clamp(ensemble.Activity * Math.Exp(pace * (Math.Min(surprise, 12) - 1)), 0.05, MostActive);
    }

    private static void Stir(
        DensityEnsemble ensemble,
        bool passing,
        int harmonic,
        double keep,
        double sigma,
        Random random
    )
    {
        float[][] noise = DensityEnsemble.DrawLayers(random, ensemble.Size, sigma);
        for (int layer = 0; layer < noise.Length; layer++)
        {
            Members.Blend(ensemble.Term(passing, layer, harmonic), (float)keep, 1, noise[layer]);
        }
    }

    /// <summary>
    /// Each part is a Gauss–Markov process, so the spread never collapses. The first ensemble is one that has relaxed
    /// for ever.
    /// </summary>
    private DensityEnsemble Relax(DensityEnsemble? before, Epoch time, Random random)
    {
        int size = settings.Members;
        DensityEnsemble ensemble = before is null
            ? new(
                size,
                time,
                new float[2 * ErrorModel.Terms * size],
                new float[DensityGrid.Cells * size],
                ImmutableSortedDictionary<string, BallisticEstimate>.Empty,
                1
            )
            : before with
            {
                Time = time,
                Broad = [.. before.Broad],
                Local = [.. before.Local],
            };
        double elapsed = before is null ? double.PositiveInfinity : time - before.Time;
        double lasting = Math.Exp(-elapsed / ErrorModel.LastingLife),
            passing = Math.Exp(-elapsed / ErrorModel.PassingLife),
            fresh = Math.Sqrt(ensemble.Activity * (1 - passing * passing));
        for (int h = 0; h < ErrorModel.Harmonics; h++)
        {
            Stir(
                ensemble,
                passing: false,
                h,
                lasting,
                ErrorModel.Sigma(ErrorModel.Lasting, h) * Math.Sqrt(1 - lasting * lasting),
                random
            );
            Stir(ensemble, passing: true, h, passing, ErrorModel.Sigma(ErrorModel.Passing, h) * fresh, random);
        }

        _noise.Value.Stir(ensemble.Local, passing, ErrorModel.LocalSigma * Math.Sqrt(1 - passing * passing), random);
        return ensemble;
    }
}
