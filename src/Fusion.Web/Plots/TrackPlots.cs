namespace Fusion.Web;

/// <summary>The pictures of one object. Long histories are thinned, so no picture grows with them.</summary>
internal static class TrackPlots
{
    private const int MostPoints = 1500;
    private const int MostStations = 12;
    private const int Colours = 6;

    /// <summary>
    /// Residuals beyond this many sigmas are drawn there, so that an outlier does not flatten the rest.
    /// </summary>
    private const double Edge = 6;

    /// <summary>The sigmas after each pass, with manoeuvres as upright lines.</summary>
    /// <param name="forecast">Drawn dashed.</param>
    public static Plot? Uncertainty(Track track, IReadOnlyList<OrbitEstimate> forecast)
    {
        List<Pass> used = Thin([.. track.Passes.Where(pass => pass.Sigmas.Length > 0)]);
        Vector3d[] all = [.. used.Select(pass => pass.Sigmas), .. forecast.Select(orbit => orbit.OrbitFrameSigmas())];
        if (all.Length == 0)
        {
            return null;
        }

        double least = Math.Max(1e-4, all.Min(s => Math.Min(s.X, Math.Min(s.Y, s.Z))));
        double most = Math.Max(least, all.Max(s => s.Length));
        var scale = new Axis("1σ", "m")
        {
            Log = true,
            Min = Math.Pow(10, Math.Floor(Math.Log10(least))),
            Max = Math.Pow(10, Math.Floor(Math.Log10(most)) + 1),
        };
        List<Layer> layers =
        [
            .. Curves("radial", s => s.X),
            .. Curves("along-track", s => s.Y),
            .. Curves("cross-track", s => s.Z),
        ];
        foreach (
            TrackEvent burn in track.Passes.SelectMany(pass => pass.Events).Where(e => e.Kind == TrackEvent.Manoeuvre)
        )
        {
            double x = (TimeAxis.Value(burn.From ?? burn.Time) + TimeAxis.Value(burn.To ?? burn.Time)) / 2;
            layers.Add(
                new Line("manoeuvre", [(x, scale.Min!.Value), (x, scale.Max!.Value)])
                {
                    Colour = Colour.Black,
                    Stroke = Stroke.Dotted,
                    Thickness = 1.2,
                }
            );
        }

        return new("Uncertainty of position", Axis.Time, scale, layers)
        {
            Subtitle =
                forecast.Count == 0 ? "After each pass" : "After each pass; dashed: the forecast with no new data",
        };

        Layer[] Curves(string name, Func<Vector3d, double> part) =>
            [
                new Line(
                    name,
                    forecast.Select(orbit => (TimeAxis.Value(orbit.State.Epoch), part(orbit.OrbitFrameSigmas())))
                )
                {
                    Stroke = Stroke.Dashed,
                    Thickness = 1.4,
                },
                new Line(name, used.Select(pass => (TimeAxis.Value(pass.End), part(pass.Sigmas))))
                {
                    Marked = true,
                    Thickness = 1.4,
                },
            ];
    }

    /// <summary>Residuals by station, with a cross on each that was set aside. Null if there are none.</summary>
    /// <param name="quantity">In its own unit. Null for all quantities together, each over its stated sigma.</param>
    /// <param name="station">Null for all.</param>
    public static Plot? Residuals(Track track, Quantity? quantity, string? station = null)
    {
        SortedDictionary<string, List<Sample>> stations = Stations(track);
        List<Sample> aside = [];
        double widest = 0;
        double unit = quantity is { } measured ? Show.Unit(measured).Size : 1;
        foreach (Pass pass in track.Passes)
        {
            foreach (Residual r in pass.Residuals)
            {
                Sighting sighting = pass.Sightings[r.Index];
                if (
                    (quantity ?? r.Quantity) == r.Quantity
                    && (station ?? sighting.Receiver.Name) == sighting.Receiver.Name
                    && double.IsFinite(r.Value)
                    && sighting.Sigma(r.Quantity) is { } sigma
                )
                {
                    var sample = new Sample(sighting.Time, r.Value / (quantity is null ? sigma : unit));
                    widest = Math.Max(
                        widest,
                        Math.Max(r.Used ? Math.Abs(sample.Value) : 0, Edge * (quantity is null ? 1 : sigma / unit))
                    );
                    (r.Used ? stations[sighting.Receiver.Name] : aside).Add(sample);
                }
            }
        }

        if (widest == 0)
        {
            return null;
        }

        List<Layer> layers = ByStation(stations);
        if (aside.Count > 0)
        {
            layers.Add(
                new Points(
                    "set aside",
                    Thin(aside).Select(s => (TimeAxis.Value(s.Time), Math.Clamp(s.Value, -widest, widest)))
                )
                {
                    Colour = Colour.Black,
                    Marker = Marker.Cross,
                    Radius = 4,
                }
            );
        }

        Axis y = quantity is { } q ? new("Residual", Show.Unit(q).Name) : new("Residual", "stated σ");
        return new(
            quantity is { } named ? $"Residuals in {Show.Name(named)}" : "Residuals by station",
            Span(track.Passes),
            y with
            {
                Min = -1.08 * widest,
                Max = 1.08 * widest,
            },
            layers
        )
        {
            Subtitle =
                $"{stations.Values.Sum(samples => samples.Count):N0} used"
                + (aside.Count == 0 ? "" : $", {aside.Count:N0} set aside; one beyond the scale is drawn at its edge"),
        };
    }

    /// <summary>
    /// The light curve, and under it on the same axis the weight that the gate gave its leading attitude and shape.
    /// </summary>
    public static (Plot Curve, Plot? Weights)? Light(Track track, V1.Modes? modes)
    {
        if (Magnitudes(track, track.Passes) is not { } curve)
        {
            return null;
        }

        Axis time = Span([.. track.Passes.Where(IsLit)]);
        List<V1.Verdict> verdicts = Thin([.. modes?.Verdicts ?? []]);
        List<Layer> weights =
        [
            .. Leaders(v => v.Attitude, v => v.AttitudeProbability, Marker.Square, Colour.Green),
            .. Leaders(v => v.Shape, v => v.ShapeProbability, Marker.Triangle, Colour.Sky),
        ];
        return (
            curve with
            {
                X = time,
            },
            weights.Count == 0
                ? null
                : new(
                    "The gate's verdict",
                    time,
                    new("Weight")
                    {
                        Min = 0,
                        Max = 1.05,
                        Step = 0.25,
                    },
                    weights
                )
                {
                    Subtitle = "Of the leading attitude or shape, after each magnitude",
                }
        );

        IEnumerable<Layer> Leaders(
            Func<V1.Verdict, string> name,
            Func<V1.Verdict, double> weight,
            Marker marker,
            Colour first
        ) =>
            verdicts
                .GroupBy(name)
                .Where(group => group.Key.Length > 0)
                .Take(Colours)
                .Select(
                    (group, i) =>
                        new Points(group.Key, group.Select(v => (TimeAxis.Value(v.Time.ToEpoch()), weight(v))))
                        {
                            Marker = marker,
                            Radius = 2.2,
                            Colour = (Colour)((i + (int)first) % Colours),
                        }
                );
    }

    /// <summary>The newest pass with magnitudes, in which a spin shows.</summary>
    /// <param name="period">In seconds. A pass that is much longer is folded at it.</param>
    public static Plot? NewestLight(Track track, double? period)
    {
        if (track.Passes.LastOrDefault(IsLit) is not { } pass || Magnitudes(track, [pass]) is not { } plot)
        {
            return null;
        }

        double start = TimeAxis.Value(pass.Start);
        if (period is not (> 0 and var turn) || pass.End - pass.Start < 3 * turn)
        {
            return plot with { Title = "Light curve of the newest pass" };
        }

        return plot with
        {
            Title = $"The newest pass, folded at {turn:G5} s",
            X = new("Phase", "s") { Min = 0, Max = turn },
            Layers =
            [
                .. plot
                    .Layers.OfType<Points>()
                    .Select(points => points with { Values = points.Values.Select(p => ((p.X - start) % turn, p.Y)) }),
            ],
        };
    }

    /// <summary>An axis that holds some passes, for the plots that should share it.</summary>
    private static Axis Span(ImmutableArray<Pass> passes)
    {
        double from = double.MaxValue;
        double to = 0;
        foreach (Pass pass in passes)
        {
            from = Math.Min(from, TimeAxis.Value(pass.Start));
            to = Math.Max(to, TimeAxis.Value(pass.End));
        }

        return Axis.Time with
        {
            Min = from - 0.015 * (to - from) - 5,
            Max = to + 0.015 * (to - from) + 5,
        };
    }

    private static bool IsLit(Pass pass) => pass.Sightings.Any(sighting => sighting.Observation.Magnitude is not null);

    private static Plot? Magnitudes(Track track, IEnumerable<Pass> passes)
    {
        SortedDictionary<string, List<Sample>> stations = Stations(track);
        foreach (
            Sighting sighting in passes
                .SelectMany(pass => pass.Sightings)
                .Where(sighting => sighting.Observation.Magnitude is not null)
        )
        {
            stations[sighting.Receiver.Name].Add(new(sighting.Time, sighting.Observation.Magnitude!.Value));
        }

        return ByStation(stations) is { Count: > 0 } layers
            ? new("Light curve", Axis.Time, new("Brightness", "mag") { Reversed = true }, layers)
            {
                Subtitle = $"{stations.Values.Sum(samples => samples.Count):N0} magnitudes; brighter is up",
            }
            : null;
    }

    /// <summary>Every station of the track, so that each has one colour in all its plots.</summary>
    private static SortedDictionary<string, List<Sample>> Stations(Track track)
    {
        SortedDictionary<string, List<Sample>> stations = new(StringComparer.Ordinal);
        foreach (Sighting sighting in track.Passes.SelectMany(pass => pass.Sightings))
        {
            if (!stations.ContainsKey(sighting.Receiver.Name))
            {
                stations[sighting.Receiver.Name] = [];
            }
        }

        return stations;
    }

    private static List<Layer> ByStation(SortedDictionary<string, List<Sample>> stations)
    {
        List<Layer> layers = [];
        int place = 0;
        int total = stations.Values.Sum(samples => samples.Count);
        foreach (var (name, samples) in stations)
        {
            if (samples.Count > 0)
            {
                var points = new Points(
                    Show.Cut(name, 24),
                    Thin(samples, total).Select(s => (TimeAxis.Value(s.Time), s.Value))
                )
                {
                    Radius = total < 200 ? 2.4 : 1.7,
                };
                layers.Add(
                    place < MostStations
                        ? points with
                        {
                            Colour = (Colour)(place % Colours),
                            Marker = (Marker)(place / Colours),
                        }
                        : points with
                        {
                            Name = "others",
                            Colour = Colour.Grey,
                        }
                );
            }

            place++;
        }

        return layers;
    }

    /// <param name="among">How many share the plot.</param>
    private static List<T> Thin<T>(List<T> all, int among = 0) =>
        1 + Math.Max(all.Count, among) / MostPoints is > 1 and var stride
            ? [.. all.Where((_, i) => i % stride == 0)]
            : all;

    private sealed record Sample(Epoch Time, double Value);
}
