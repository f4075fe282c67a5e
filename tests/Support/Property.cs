using CsCheck;

namespace Fusion.Tests;

/// <summary>Property tests whose cases are the same on every run. CsCheck's own seed fixes only the first.</summary>
public static class Property
{
    public static void Holds<T>(this Gen<T> generator, Action<T> assertion, int cases = 200)
    {
        for (uint seed = 1; seed <= cases; seed++)
        {
            T value = generator.Generate(new PCG(seed, 0x9e3779b97f4a7c15 * seed), null, out _);
            try
            {
                assertion(value);
            }
            catch (Exception error)
            {
                throw new Xunit.Sdk.XunitException($"case {seed} fails: {Check.Print(value)}", error);
            }
        }
    }
}
