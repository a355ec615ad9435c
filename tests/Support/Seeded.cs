using CsCheck;

namespace Fleet.Tests.Support;

internal static class Seeded
{
    /// <summary>
    /// The same cases on every run. CsCheck's own Sample seeds only its first case, so the cases are drawn here from
    /// one fixed stream.
    /// </summary>
    public static IEnumerable<T> Cases<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(stream: 1, seed: 7469);
        return [.. Enumerable.Range(0, count).Select(number => generator.Generate(random, null, out _))];
    }
}
