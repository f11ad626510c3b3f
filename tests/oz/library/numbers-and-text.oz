{Show [{Pow 2 70} ~7 div 2 ~7 mod 2 {Abs ~3} {FloatToInt 2.5} {FloatToInt 1.0e20} {Pow ~1 {Pow 10 30}+1} {IsOdd ~3}]}
{Show [1152921504606846975+1 ~1152921504606846976-1 ~1152921504606846976 div ~1 0x1F 017 0b11 &a]}
{Show [1.0/3.0 1.0e100*1.0e100 {Sqrt 2.0} {Round 0.5} {IntToFloat {Pow 10 25}} ~1.0/0.0]}
{System.showInfo ~1#' '#~2.5#' '#{IntToString ~1}#' '#{VirtualString.changeSign ~1#a "minus "}#{ByteString.make " bytes"}}
{Show [{StringToInt "~12"} {StringToFloat "1.5e2"} {String.isInt "1x"} {StringToAtom "A b"} {Char.toUpper &é} {Char.type &!}]}
{Show [{IsString "€"} {IsString [~1]} {IsVirtualString a#[1.0]} {ByteString.strchr {ByteString.make abc} 0 &c}]}
local X = f(X [X]) in {Show X} end
{Show ['hello world' 'if' (a|b)#c (a#b)|c '#'(a) '|'(a) f(2:a)]}
{Property.put print p(depth:2 width:2)}
{Show a(b(c(d)) e f)}
{Show {Value.status {NewCell 0}}#{Property.condGet nothing none}}
