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
    /// <summary>Arcs are taken in batches of this size, which keeps the cost linear in their number.</summary>
    private const int BatchSize = 48;

    /// <summary>An object unseen for this many seconds is forgotten, and starts again from its catalogue.</summary>
    private const double Memory = 30 * Constants.Day;

    /// <summary>Only so many of the objects last seen are remembered. Each takes a number for every member.</summary>
    private const int MostObjects = 20_000;

    /// <summary>
    /// The bounds on <see cref="DensityEnsemble.Activity"/>: a great storm, and a quiet solar minimum.
    /// </summary>
    private const double MostActive = 30;
    private const double LeastActive = 0.05;

    /// <summary>The sigma of ln(Cd·A/m) where the catalogue gives none: a factor of 20.</summary>
    private const double UnknownLogSigma = 3;

    /// <summary>The same where it gives a coefficient with no sigma.</summary>
    private const double UsualLogSigma = 0.2;

    /// <summary>Only objects whose drag is known to 20 % can show a change of the whole atmosphere.</summary>
    private const double WellKnownVariance = 0.04;

    /// <summary>More objects than this add nothing to that mean.</summary>
    private const int MostWitnesses = 200;

    /// <summary>A shared innovation beyond three sigmas is a storm, if enough objects show it.</summary>
    private const double StormChiSquare = 9;

    /// <summary>Fewer might all have manoeuvred.</summary>
    private const int LeastWitnesses = 3;

    /// <summary>The χ² of one analysis counts for no more than this in tuning the activity.</summary>
    private const double LargestSurprise = 12;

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
            .OrderByDescending(entry => entry.Value.Seen)
            .Take(MostObjects)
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
                ? (Math.Log(given), Math.Min(UnknownLogSigma, arc.BallisticSigma / given ?? UsualLogSigma))
                : (arc.Evidence.LogDrag, UnknownLogSigma);
            objects[arc.Object] = new([.. Enumerable.Repeat((float)mean, ensemble.Size)], sigma * sigma, time);
        }

        double activity = Inflate(ensemble, objects, arcs, before is null ? 0 : time - before.Time, random);
        int refused = arcs.Chunk(BatchSize)
            .Sum(batch => ArcAssimilation.Assimilate(ensemble, objects, batch, settings.Stochastic ? random : null));
        ensemble = ensemble with { Objects = objects.ToImmutable(), Activity = activity };
        DensityAnalysis analysis = DensityAnalysis.Of(ensemble, cycle, arcs.Count - refused, refused);
        return (ensemble, analysis with { ArcTime = Middle(arcs, time) });
    }

    /// <summary>Each arc counts by its sharpness, which the atmosphere's own local error bounds.</summary>
    private static Epoch? Middle(IReadOnlyList<ObjectArc> arcs, Epoch time)
    {
        double weights = 0;
        double ages = 0;
        foreach (DragEvidence arc in arcs.Select(arc => arc.Evidence))
        {
            double weight = 1 / (arc.Variance + ErrorModel.LocalSigma * ErrorModel.LocalSigma);
            weights += weight;
            ages += weight * (time - arc.End + (arc.End - arc.Start) / 2);
        }

        return weights > 0 ? (time - ages / weights).WholeSecond() : null;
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
        var known = arcs.Where(arc => objects[arc.Object].Variance + arc.Evidence.Variance < WellKnownVariance)
            .DistinctBy(arc => arc.Object)
            .Take(MostWitnesses)
            .Select(arc =>
                (
                    Predicted: ArcAssimilation.Predict(ensemble, arc, objects[arc.Object]),
                    arc.Evidence.LogDrag,
                    Noise: objects[arc.Object].Variance + ArcAssimilation.NoiseOf(arc.Evidence, ensemble)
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
        double median = innovations.Order().ElementAt(known.Length / 2);
        double noise = 1 / known.Sum(arc => 1 / arc.Noise);
        double shared = 0;
        float[] common = new float[ensemble.Size];
        for (int i = 0; i < known.Length; i++)
        {
            double reach = 3 * Math.Sqrt(known[i].Noise);
            shared += noise / known[i].Noise * Math.Clamp(innovations[i], median - reach, median + reach);
            Members.Add(common, noise / known[i].Noise, known[i].Predicted);
        }

        double spread = Members.Moments(common).Variance;
        double surprise = shared * shared / (spread + noise);
        if (surprise > StormChiSquare && known.Length >= LeastWitnesses)
        {
            AddNoise(ensemble, passing: true, 0, 1, Math.Sqrt(shared * shared - spread - noise), random);
            return Math.Clamp(
                shared * shared / Math.Pow(0.3 * ErrorModel.Passing[0], 2),
                ensemble.Activity,
                MostActive
            );
        }

        // The activity follows within about a day, and only as far as the members, and not the noise, set the spread.
        double pace = Math.Min(0.3, 1.5 * elapsed / Constants.Day) * spread / (spread + noise);
        return Math.Clamp(
            ensemble.Activity * Math.Exp(pace * (Math.Min(surprise, LargestSurprise) - 1)),
            LeastActive,
            MostActive
        );
    }

    private static void AddNoise(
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
        double lasting = Math.Exp(-elapsed / ErrorModel.LastingLife);
        double passing = Math.Exp(-elapsed / ErrorModel.PassingLife);
        double fresh = Math.Sqrt(ensemble.Activity * (1 - passing * passing));
        for (int h = 0; h < ErrorModel.Harmonics; h++)
        {
            AddNoise(
                ensemble,
                passing: false,
                h,
                lasting,
                ErrorModel.Sigma(ErrorModel.Lasting, h) * Math.Sqrt(1 - lasting * lasting),
                random
            );
            AddNoise(ensemble, passing: true, h, passing, ErrorModel.Sigma(ErrorModel.Passing, h) * fresh, random);
        }

        _noise.Value.AddNoise(
            ensemble.Local,
            passing,
            ErrorModel.LocalSigma * Math.Sqrt(1 - passing * passing),
            random
        );
        return ensemble;
    }
}
