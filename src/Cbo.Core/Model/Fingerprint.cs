using System.Buffers.Binary;
using System.Security.Cryptography;
using Cbo.Solving;

namespace Cbo.Model;

internal static class Fingerprint
{
    /// <summary>The first half of the SHA-256 of every strategy's or mixture's little-endian bytes, in hexadecimal.</summary>
    public static string Of(params IEnumerable<Answer> answers)
    {
        var numbers = answers.SelectMany(answer => answer.Players).SelectMany(NumbersOf).ToArray();
        var bytes = new byte[numbers.Length * sizeof(double)];
        for (var i = 0; i < numbers.Length; i++)
        {
            // Processors differ in the sign and payload that they give a NaN.
            var number = double.IsNaN(numbers[i]) ? double.NaN : numbers[i];
            BinaryPrimitives.WriteDoubleLittleEndian(bytes.AsSpan(i * sizeof(double)), number);
        }

        return Convert.ToHexStringLower(SHA256.HashData(bytes).AsSpan(0, 16));
    }

    private static IEnumerable<double> NumbersOf(PlayerAnswer player) =>
        player.Mixture?.SelectMany(atom => atom.Strategy.Prepend(atom.Probability)) ?? player.Strategy;
}
