% Writes the Octave files of this folder: octave write.m
save_header_format_string("# Created by Octave");
A = [0 1 0; 0 0 1; -1.5 -2e-5 -3000]; B1 = [0 0.25; 0 0; 1 0]; B2 = [0; 0; 3];
C1 = [1 0 0; 0 0 7]; C2 = [0 4 0]; D11 = 0; D12 = [0; 6]; D21 = [0 0.5]; Ts = 0.01;
note = "A = 1"; ts = 0:0.5:1; poles = [1i -1i]; cells = {1, "two"};
save -text octave.txt
save -v6 octave_v6.mat
save -v7 octave_v7.mat
save -v4 octave_v4.mat A B1 B2 C1 C2
save -binary octave.bin A B1 B2 C1 C2
plant = struct("A", A, "B1", B1, "B2", B2, "C1", C1, "C2", C2, "D12", D12, "D21", D21, "Ts", Ts);
save -text octave_struct.txt plant
save -v7 octave_struct.mat plant
function write(name, text)
  file = fopen(name, "w"); fputs(file, text); fclose(file);
end
write("octave.json", jsonencode(plant));
write("octave_shown.txt", evalc("format long g; A, B1, B2, C1, C2, D11, D12, D21, Ts"));

A = sparse(A); B1 = single(B1); B2 = int32(B2); D11 = []; D22 = false; C1 = uint8(C1);
save -text octave_types.txt A B1 B2 C1 C2 D11 D12 D21 D22 Ts
A = full(A); D11 = 2 * eye(2);
save -text octave_diagonal.txt A B1 B2 C1 C2 D11 D12 D21 Ts
D11 = [1i 0; 0 0];
save -text octave_complex.txt A B1 B2 C1 C2 D11
save -v7 octave_complex.mat A B1 B2 C1 C2 D11
