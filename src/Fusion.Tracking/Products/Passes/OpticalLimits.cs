using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>When a telescope can see an object: sunlit, in a dark sky, and away from the Moon.</summary>
internal sealed record OpticalLimits
{
    /// <summary>The object may move this far across the sky, in radians, between two tests.</summary>
    private const double StepAngle = 2 * Degree;

    /// <summary>In seconds. The shortest eclipses of high orbits last some minutes.</summary>
    private const double LongestStep = 120;

    /// <summary>The edge of a span is found to this many seconds.</summary>
    private const double TimeTolerance = 0.1;

    /// <summary>
    /// The sky is dark while the Sun is under this elevation: by default, the end of nautical twilight.
    /// </summary>
    public double Twilight { get; init; } = -12 * Degree;

    /// <summary>The least angle from the Moon, while that is up.</summary>
    public double MoonDistance { get; init; } = 10 * Degree;

    /// <summary>A station that measures angles or magnitudes, and has nothing of a radar or a radio antenna.</summary>
    public static bool IsTelescope(Station station) =>
        station is { RangeSigma: null, RangeRateSigma: null, Refraction: not Refraction.Radio }
        && (station.Refraction == Refraction.Optical || (station.AngleSigma ?? station.MagnitudeSigma) is not null);

    public bool Allow(in EarthSunMoon sky, in Site site, Vector3d position)
    {
        bool dark = site.Elevation(sky.Sun) < Twilight;
        bool sunlit = Shadow.SunlitShare(position, sky.Sun) > 0.5;
        bool nearMoon =
            site.Elevation(sky.Moon) > 0 && (sky.Moon - site.Position).AngleTo(position - site.Position) < MoonDistance;
        return dark && sunlit && !nearMoon;
    }

    /// <summary>The parts of a span in which the object can be seen.</summary>
    public IEnumerable<(Epoch From, Epoch To)> Spans(
        PredictedPath path,
        Station station,
        Earth earth,
        Epoch from,
        Epoch to
    )
    {
        var (seen, step) = Test(from);
        Epoch opened = from;
        for (Epoch time = from; time < to; )
        {
            Epoch next = Epoch.Min(to, time + step);
            (bool seenNext, step) = Test(next);
            if (seenNext && !seen)
            {
                opened = Edge(inside: next, outside: time);
            }
            else if (seen && !seenNext)
            {
                yield return (opened, Edge(inside: time, outside: next));
            }

            time = next;
            seen = seenNext;
        }

        if (seen)
        {
            yield return (opened, to);
        }

        Epoch Edge(Epoch inside, Epoch outside)
        {
            while (Math.Abs(outside - inside) > TimeTolerance)
            {
                Epoch middle = inside + (outside - inside) / 2;
                if (Test(middle).Seen)
                {
                    inside = middle;
                }
                else
                {
                    outside = middle;
                }
            }

            return inside;
        }

        (bool Seen, double Step) Test(Epoch time)
        {
            if (path.At(time) is not { } state)
            {
                return (false, LongestStep);
            }

            EarthSunMoon sky = earth.At(time);
            Site site = Site.Of(station, sky);

            // The Sun sinks no faster than the Earth turns, so daylight is crossed in long steps.
            double untilDark = (site.Elevation(sky.Sun) - Twilight) / EarthRotationRate;
            double rate = (state.Velocity - site.Velocity).Length / (state.Position - site.Position).Length;
            return (Allow(sky, site, state.Position), Math.Max(untilDark, Math.Min(LongestStep, StepAngle / rate)));
        }
    }
}
