"""Small files of sites. The TRANSFAC entries are made up, after the format's documentation."""

SITE_DAT = """\
VV  TRANSFAC SITES TABLE
XX
//
AC  R90001
XX
ID  Y$SYMA0_01
DE  SYMA0 (first gene); Gene: G900001.
SQ  aaTGACGC
SQ  ATcc. GGGTTTAAAC.
S1  ATG
SF  -560
ST  -540
BF  T90001; abc1; Quality: 2; Species: yeast.
BF  T90002; Def2p; Quality: 6; Species: yeast.
OS  yeast
//
AC  R90002
DE  artificial sequence.
SQ  TGACGCAA.
SF  0
ST  0
BF  T90001; abc1.
//
"""
FACTOR_DAT = """\
AC  T90001
XX
FA  ABC1
CL  C0008; bZIP; 1.1.1.5.1.
SQ  MSEYQPSLFALNPMGF
BS  R90001; Y$SYMA0_01; Quality: 2.
//
AC  T90002
FA  DEF2
//
"""
MATRIX_DAT = """\
AC  M90001
XX
NA  abc
BF  T90001; abc1; Species: yeast.
P0  A C G T
01  0 0 0 2 T
02  0 0 2 0 G
03  2 0 0 0 A
04  0 1 1 0 S
BS  TGAC; R90001; 3; 4;; p.
BS  TGAG; R90003; 1; 4;; n.
//
"""
SCPD = """\
>GAL4 zinc cluster
GAL1 YBR020W (-451,-435) CGGATTAGAAGCCGCCG
GAL7 YBR018C (-264,-280) CGGACAACTGTTGACCG
>MIG1
SUC2 YIL162W (-499,-488) ATAAAAATGCGG
"""
TABLE = """\
factor,chrom,start,end,strand,sequence,gene,evidence
GCN4,chrI,1101,1107,+,TGACTCA,HIS4,"EMSA, footprint"
GCN4,chrII,201,207,-,TGAGTCA,"ARG5,6",ChIP
CBF1,chrII,1301,1308,+,TCACGTGA,MET16,ChIP
"""
JASPAR = ">MA0004\tARNT\t1\nCACGTGatgt\n>MA0004\tARNT\t2\nggAACGTGc\n"
GFF = "chrI\tlab\tv1\t11\t16\t1\t-\t.\tSite MSN2;\nchrII\tlab\tsite\t5\t9\t.\t+\t.\tName=A%3BB;sequence=ACGTA\n"
BED = "chrI\t10\t16\tMSN2\t0\t-\nchrII\t4\t9\tGATA\t0\t+\n"
FIMO = """\
motif_id\tmotif_alt_id\tsequence_name\tstart\tstop\tstrand\tscore\tp-value\tq-value\tmatched_sequence
MA0004.1\tArnt\tchrI\t11\t16\t-\t11.5\t0.0002\t0.5\tCACGTG
MA0005.1\t\tchrII\t1\t6\t+\t9\t0.0003\t\t

# FIMO (Find Individual Motif Occurrences)
"""
JSON = '[{"run_id":1,"factor":"A","chrom":"I","start":3,"stop":8,"sequence":"ACGTA","details":"{\\"first\\": -4}"}]'
