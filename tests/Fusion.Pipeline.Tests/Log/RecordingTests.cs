using System.IO.Compression;
using CsCheck;
using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

public sealed class RecordingTests
{
    private static readonly Gen<Observation[]> Observations = Gen.Select(
            Gen.Double[0, 1e8],
            Gen.String[Gen.Char["aZ ,\"\nø衛"], 1, 8],
            Gen.Double[1, 4e7],
            Gen.Double[-6, 6].Nullable()
        )
        .Select(
            (second, name, range, angle) =>
                new Observation(SmallWorld.Start + second, name, name)
                {
                    Range = range,
                    Azimuth = angle,
                    Origin = new(name, 7),
                }
        )
        .Array[1, 6];

    [Fact]
    public void Observations_read_back_to_the_bit() =>
        Observations.Holds(given =>
            Assert.Equal(
                given,
                Recording
                    .Checked(InputFile.FromBytes("r", Bytes(given)), _ => Assert.Fail("cut short"))
                    .Select(message => message.Observation.ToObservation())
            )
        );

    [Fact]
    public void A_gzipped_recording_is_read_as_it_is() =>
        Observations.Holds(
            given =>
            {
                using var packed = new MemoryStream();
                using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
                {
                    gzip.Write(Bytes(given));
                }

                Assert.Equal(
                    given,
                    Recording
                        .Checked(InputFile.FromBytes("r", packed.ToArray()), _ => { })
                        .Select(message => message.Observation.ToObservation())
                );
            },
            cases: 3
        );

    [Fact]
    public void Damage_is_refused_and_a_cut_gives_the_whole_records_before_it() =>
        Gen.Select(Observations, Gen.Int[LogFormat.HeaderLength, 9999], Gen.Byte[1, 255])
            .Holds(x =>
            {
                byte[] bytes = Bytes(x.Item1);
                int at = LogFormat.HeaderLength + x.Item2 % (bytes.Length - LogFormat.HeaderLength),
                    whole = Enumerable
                        .Range(1, x.Item1.Length)
                        .Count(n => Bytes(x.Item1[..n]).Length - Recording.End.Length <= at);
                Assert.Equal(
                    x.Item1[..whole],
                    Recording
                        .Checked(InputFile.FromBytes("r", bytes[..at]), _ => { })
                        .Select(message => message.Observation.ToObservation())
                );
                bytes[at] ^= x.Item3;
                Assert.Contains(
                    "is damaged",
                    Assert
                        .Throws<InputException>(() =>
                            Recording.Checked(InputFile.FromBytes("r", bytes), _ => { }).ToList()
                        )
                        .Message,
                    StringComparison.Ordinal
                );
            });

    [Fact]
    public void A_cut_anywhere_is_told_even_between_two_records() =>
        Observations.Holds(
            given =>
            {
                byte[] bytes = Bytes(given);
                for (int length = LogFormat.HeaderLength; length <= bytes.Length; length++)
                {
                    bool told = false;
                    _ = Recording.Read(InputFile.FromBytes("r", bytes[..length]), _ => told = true).Count();
                    Assert.Equal(length < bytes.Length, told);
                }
            },
            cases: 3
        );

    private static byte[] Bytes(Observation[] observations) =>
        Recording.Bytes(observations.Select(seen => new V1.LogMessage { Observation = seen.ToWire() })).ToArray();
}
