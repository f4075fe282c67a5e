using static Fusion.Astrodynamics.Constants;
using static Fusion.Tracking.Tests.Orbits;

namespace Fusion.Tracking.Tests;

public sealed class IdentifierTests
{
    /// <summary>The seconds by which the object is behind its element set.</summary>
    private const double Late = 1.5;

    private static readonly CataloguedObject[] Catalogue = Crowd(2000);

    private static readonly Station Sensor = Ground with
    {
        RangeSigma = 30,
        RangeRateSigma = 5,
        AngleSigma = 5 * Arcsecond,
    };

    public static TheoryData<Quantity[]> Kinds =>
        [
            [Quantity.Range],
            [Quantity.RangeRate],
            [Quantity.RightAscension, Quantity.Declination],
            [Quantity.Range, Quantity.Azimuth, Quantity.Elevation],
        ];

    [Theory, MemberData(nameof(Kinds))]
    public void A_late_pass_with_an_outlier_is_named_with_its_time_offset(Quantity[] measured)
    {
        Sighting[] pass = [.. Passes(Catalogue[7], measured)[0]];
        Observation good = pass[9].Observation;
        pass[9] = new(good.With(measured[0], good[measured[0]] + 200 * Sensor.Sigma(measured[0])), Sensor);

        Identity best = new Identifier(Catalogue, Model).Identify([
            [.. pass],
        ])[0];

        Assert.Equal(Catalogue[7].Object, best.Target?.Object);
        Assert.InRange(best.Probability, 0.99, 1);
        Assert.Equal(Late, best.Fit!.TimeOffset, tolerance: 0.1);
        Assert.InRange(best.Fit.ResidualSigmas, 0.5, 1.5);
    }

    [Theory, MemberData(nameof(Kinds))]
    public void An_object_that_the_catalogue_lacks_is_said_not_to_be_in_it(Quantity[] measured)
    {
        List<Identity> answers = new Identifier(Catalogue, Model).Identify(
            [Passes(Catalogue[7], measured)[0]],
            except: Catalogue[7].Object
        );

        Assert.Null(answers[0].Target);
        Assert.InRange(answers[0].Probability, 0.9, 1);
    }

    [Fact]
    public void Twins_that_fly_together_share_the_probability()
    {
        ElementSet own = Catalogue[7].Elements!;
        CataloguedObject twin = Set("twin", own with { MeanAnomaly = own.MeanAnomaly - 2 * Late * own.MeanMotion });

        List<Identity> answers = new Identifier([.. Catalogue, twin], Model).Identify(
            Passes(Catalogue[7], [Quantity.Range])[..1]
        );

        Assert.All(answers[..2], answer => Assert.InRange(answer.Probability, 0.3, 0.7));
    }

    [Fact]
    public void A_whole_object_is_named_though_one_of_its_passes_is_anothers()
    {
        Quantity[] radar = [Quantity.Range, Quantity.Azimuth, Quantity.Elevation];
        var subject = new Unidentified(
            "NEW-1",
            [.. Passes(Catalogue[7], radar), Passes(Catalogue[8], radar)[0]],
            IsWholeObject: true
        );
        var corrections = new StringWriter();

        IdentityTables.WriteMerges(corrections, [subject.Identify(new(Catalogue, Model), exceptItself: true)]);

        Assert.StartsWith(
            "action,object,station,track,from_utc,to_utc,target,note\nmerge,NEW-1,,,,,8,",
            corrections.ToString()
        );
    }

    [Fact]
    public void Associations_gate_for_element_sets_admits_the_right_one_and_few_others()
    {
        var gate = new ElementSetGate(Passes(Catalogue[7], [Quantity.RangeRate])[0], Model);

        Dictionary<string, double> logOdds = gate.Admitted(Catalogue, manoeuvreSigma: 0);

        Assert.Equal(Catalogue[7].Object, logOdds.MaxBy(admitted => admitted.Value).Key);
        Assert.InRange(logOdds.Count, 1, 5);
    }

    /// <summary>A day's passes, of 20 noisy points each.</summary>
    private static ImmutableArray<Sighting>[] Passes(CataloguedObject target, Quantity[] measured)
    {
        var draws = new RandomStream(2, target.Object);
        PredictedPath path = PredictedPath.Of(target, Model, Start, Start + Day);
        return
        [
            .. PassPrediction
                .Of([target], new([Sensor], Start + Day / 4, Start + 1.25 * Day), Model)
                .Select(pass =>
                    Enumerable
                        .Range(0, 20)
                        .Select(i => Observe(pass.From + (pass.To - pass.From) * i / 20))
                        .ToImmutableArray()
                ),
        ];

        Sighting Observe(Epoch time)
        {
            var signal = new SignalPath(Earth.Nominal, time, Sensor);
            View view = signal.See(path.At(time - Late)!.Value);
            var seen = new Observation(time, Sensor.Name, "");
            foreach (Quantity quantity in measured)
            {
                seen = seen.With(quantity, signal.Read(view, quantity) + Sensor.Sigma(quantity) * draws.Normal());
            }

            return new(seen, Sensor);
        }
    }
}
